using System.Data;
using Dapper;
using Microsoft.Data.SqlClient;

public class Procedures(string connectionString)
{
    public Task<IEnumerable<Customer>> GetCustomer(int id) =>
        Query<Customer>("Sales.uspGetCustomer", new { CustomerId = id });

    /// <summary>One connection serves all the keys, as each one taken from the pool costs a reset.</summary>
    public async Task<Dictionary<int, Customer>> GetCustomers(IReadOnlyList<int> ids)
    {
        await using var connection = new SqlConnection(connectionString);
        await connection.OpenAsync();
        var found = new Dictionary<int, Customer>(ids.Count);
        foreach (var id in ids)
        {
            var customer = await connection.QueryFirstOrDefaultAsync<Customer>(
                "Sales.uspGetCustomer", new { CustomerId = id }, commandType: CommandType.StoredProcedure);
            if (customer is not null) found[id] = customer;
        }
        return found;
    }

    public Task<IEnumerable<Customer>> GetMe(string? customerId) =>
        Query<Customer>(
            "EXEC sys.sp_set_session_context N'customerId', @customerId; EXEC Sales.uspGetMe;",
            new { customerId },
            CommandType.Text);

    public Task<IEnumerable<Order>> ListOrders(int after, int take) =>
        Query<Order>("Sales.uspListOrders", new { After = after, Take = take });

    public async Task<int> Restock(int productId, int quantity)
    {
        var parameters = new DynamicParameters(new { ProductId = productId, Quantity = quantity });
        parameters.Add("InStock", dbType: DbType.Int32, direction: ParameterDirection.Output);
        await using var connection = new SqlConnection(connectionString);
        await connection.ExecuteAsync("Sales.uspRestockProduct", parameters, commandType: CommandType.StoredProcedure);
        return parameters.Get<int>("InStock");
    }

    async Task<IEnumerable<Row>> Query<Row>(string text, object parameters, CommandType type = CommandType.StoredProcedure)
    {
        await using var connection = new SqlConnection(connectionString);
        return await connection.QueryAsync<Row>(text, parameters, commandType: type);
    }
}
