-- In a trip that callers share, each one's claims are set before its own call.
-- Sent beside the batch, as its parameters:
DECLARE @key0 nvarchar(4000) = N'tenant';
DECLARE @key1 nvarchar(4000) = N'user';
DECLARE @cellsOfClaims varbinary(4000) = 0x00000001000000050000000600000003000000090000000500000001ffffffff;
DECLARE @textOfClaims nvarchar(4000) = N'northannsouth';
DECLARE @bytesOfClaims varbinary(4000) = 0x;
DECLARE @calls int = 2;
DECLARE @cells varbinary(4000) = 0x;
DECLARE @text nvarchar(4000) = N'';
DECLARE @bytes varbinary(4000) = 0x;

SET NOCOUNT ON;
DECLARE @claim0 nvarchar(4000);
DECLARE @claim1 nvarchar(4000);
DECLARE @returned int;
DECLARE @call int = 0;
WHILE @call < @calls AND @@TRANCOUNT = 0 BEGIN
BEGIN TRY
SET @claim0 = CAST(SUBSTRING(@textOfClaims, CAST(SUBSTRING(@cellsOfClaims, @call * 16 + 1 + 0, 4) AS int), NULLIF(CAST(SUBSTRING(@cellsOfClaims, @call * 16 + 1 + 4, 4) AS int), -1)) AS nvarchar(4000));
SET @claim1 = CAST(SUBSTRING(@textOfClaims, CAST(SUBSTRING(@cellsOfClaims, @call * 16 + 1 + 8, 4) AS int), NULLIF(CAST(SUBSTRING(@cellsOfClaims, @call * 16 + 1 + 12, 4) AS int), -1)) AS nvarchar(4000));
EXEC sys.sp_set_session_context @key0, @claim0;
EXEC sys.sp_set_session_context @key1, @claim1;
END TRY BEGIN CATCH THROW; END CATCH;
EXEC @returned = [Sales].[ListProducts] ;
SELECT @returned AS procql_0123456789abcdef, @@TRANCOUNT;
SET @returned = NULL; SET @call += 1; END
